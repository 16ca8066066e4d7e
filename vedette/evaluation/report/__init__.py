"""What a run shows to people: the finding, tables and charts, and the page that holds them."""
