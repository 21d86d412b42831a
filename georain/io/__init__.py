"""Reading what users bring, writing results safely, and the styles of the layers."""
