"""Files behind URLs, through fsspec. That is imported only once there is a URL."""
