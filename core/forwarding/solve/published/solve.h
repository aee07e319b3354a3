// Forwards to the header that holds these declarations.
#pragma once

#include "core/solve/solve.h"
