// All that a program needs of server/ to run the service inside its own process, and to speak to
// it. The command line includes no other header from here.
#pragma once

#include "server/convert/network.h"
#include "server/convert/wire.h"
#include "server/grpc_bytes.h"
#include "server/library_log.h"
#include "server/memory/guard.h"
#include "server/program.h"
#include "server/server.h"
#include "server/tokens.h"

namespace sureflow::server {

// The machine is the user's own, so one job may have all its CPUs and half of its memory.
ServerOptions OwnServerOptions();

}  // namespace sureflow::server
