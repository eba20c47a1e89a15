"""The block of a subdomain that holds parts, by finite elements on triangles."""
