"""Generated instances: a family draws the roads, a demand the shipments, and costs price the sites."""
