// Forwards to the header that holds these declarations.
#pragma once

#include "core/states/retired/interval_tree.h"
