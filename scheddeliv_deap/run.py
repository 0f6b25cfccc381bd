"""The program: `python -m scheddeliv_deap.run`, or `python -m scoop -m scheddeliv_deap.run`."""

if __name__ == "__main__":
    from scheddeliv_deap.cli.main import main
    from scheddeliv_deap.parallel.hook import leave
    from scheddeliv_deap.parallel.ports import warn_of_open_ports

    warn_of_open_ports()
    leave(main())
elif __name__ == "SCOOP_WORKER":
    # A worker starts Numba up now, while the main process does the same, and not on its first task.
    import scheddeliv_deap as sd

    sd.make_toolbox(sd.generate(1, 1), "paper").individual()
