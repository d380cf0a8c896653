"""What every layer uses: errors, options, argument checks and the display of results. It imports none of them."""
