from unfoldrx.cli import main

if __name__ == "__main__":
    main()
