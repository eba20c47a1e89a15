"""Result files, drawings and plots."""
