// Forwards to the header that holds these declarations.
#pragma once

#include "core/outages/cut_off.h"
