"""The kinds of table, each read into a wall: section lists, wall points, straight pieces and slots."""
