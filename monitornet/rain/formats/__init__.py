"""One reader for each format of rain record. Each gives a `Listing` of the rows as the file has them."""
