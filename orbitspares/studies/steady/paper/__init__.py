"""The validation cases and the result tables of Kim, Ahn and Sung, arXiv 2408.09696."""
