// The libFuzzer entry point of the native JSON, whose reader is the service's.
#include <cstdint>

#include "core/formats/fuzz/check.h"
#include "server/handlers/network_json.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  sureflow::CheckImport({{"input", {reinterpret_cast<const char*>(data), size}}},
                        {.format = sureflow::Format::kJson,
                         .outage_profile = "ieee-rts",
                         .read_json = sureflow::server::ReadNetworkJson});
  return 0;
}
