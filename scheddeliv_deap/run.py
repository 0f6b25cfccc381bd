"""The program: `python -m scheddeliv_deap.run`, or `python -m scoop -m scheddeliv_deap.run`."""

if __name__ == "__main__":
    from scheddeliv_deap.cli.main import main
    from scheddeliv_deap.parallel.hook import leave

    leave(main())
elif __name__ == "SCOOP_WORKER":
    # A worker does its slow imports now, while the main process does its own.
    import scheddeliv_deap.genetic.toolbox  # noqa: F401
