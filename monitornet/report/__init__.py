"""What leaves the planner's desk: pages, tables and GIS files."""
