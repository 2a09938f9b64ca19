"""Raw files in, validated record batches out. ``formats`` lists the readers; ``screen`` checks them."""
