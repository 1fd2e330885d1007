#include "menger/flow/laplacian.hpp"
