"""What the rows of the models' tables mean to people. It is kept here to cost a board no RAM."""
