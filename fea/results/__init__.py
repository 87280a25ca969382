"""What analyses give and writers take: named tables, shapes to draw, and remarks."""
