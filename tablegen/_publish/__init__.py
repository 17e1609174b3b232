"""The publisher: tables and prose in one model, rendered as a site, a PDF and single tables."""
