# The game-loop example is built where SDL2 is found.
