"""The Java front end. `entry.load` lowers the code that an entry reaches to an `image.Image`."""
