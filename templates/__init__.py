"""The wording and the layout of the documents. This file lets Python find the folder."""
