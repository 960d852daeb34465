"""Problems on files with known answers, written as tools write them."""
