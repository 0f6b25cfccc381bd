"""The screen: a local web application on which a dispatcher runs the day."""
