"""Rivers from GIS files and tables of reaches. `reader.read_gis` runs the steps in order."""
