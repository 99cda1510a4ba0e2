#include "loop.inc"
