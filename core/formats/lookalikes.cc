#include "core/formats/lookalikes.h"

#include "absl/container/flat_hash_map.h"
#include "core/formats/text.h"

namespace sureflow {
namespace {

// The letter under the accent of U+00C0 to U+017F; * where there is no accent.
constexpr std::string_view kBaseLetters =
    "aaaaaa*ceeeeiiii*nooooo**uuuuy**aaaaaa*ceeeeiiii*nooooo**uuuuy*y"
    "aaaaaaccccccccdd**eeeeeeeeeegggggggghh**iiiiiiiii***jjkk*llllll*"
    "***nnnnnn***oooooo**rrrrrrsssssssstttt**uuuuuuuuuuuuwwyyyzzzzzz*";

// A name without its case, accents, spaces and a final full stop or ".0".
std::string Skeleton(std::string_view name) {
  const std::string text = Lower(Narrowed(name));
  std::string skeleton;
  for (size_t i = 0; i < text.size(); ++i) {
    const bool two_bytes = (text[i] & 0xe0) == 0xc0 && i + 1 < text.size();
    const int code = two_bytes ? (text[i] & 0x1f) << 6 | (text[i + 1] & 0x3f) : 0;
    if (code == 0xa0 || (code >= 0x300 && code < 0x370)) {  // A no-break space or a lone accent.
      ++i;
    } else if (code >= 0xc0 && code < 0x180 && kBaseLetters[code - 0xc0] != '*') {
      skeleton += kBaseLetters[code - 0xc0];
      ++i;
    } else if (!IsBlank(text[i])) {
      skeleton += text[i];
    }
  }
  if (skeleton.ends_with(".0")) skeleton.pop_back();
  if (skeleton.ends_with('.')) skeleton.pop_back();
  return skeleton;
}

// Warns of the first two names that look alike.
class Lookalikes {
 public:
  Lookalikes(const char* what, Reading& reading) : what_(what), reading_(reading) {}

  // `name` must outlive this.
  bool Clashes(const std::string& name) {
    reading_.Poll();
    const std::string& first = *seen_.try_emplace(Skeleton(name), &name).first->second;
    if (first == name) return false;
    reading_.Warn("%s and %s are read as different %s; spell them alike if they are one",
                  Quoted(first), Quoted(name), what_);
    return true;
  }

 private:
  const char* what_;
  Reading& reading_;
  absl::flat_hash_map<std::string, const std::string*> seen_;
};

}  // namespace

void WarnOfLookalikes(const NetworkSpec& spec, Reading& reading) {
  Lookalikes nodes("nodes", reading);
  for (const NodeSpec& node : spec.nodes) {
    if (nodes.Clashes(node.id)) return;
  }
  for (const EdgeSpec& edge : spec.edges) {
    if (nodes.Clashes(edge.from) || nodes.Clashes(edge.to)) return;
  }
}

void internal::WarnOfLookalikeEvents(const Imported& imported, Reading& reading) {
  Lookalikes groups("groups", reading);
  for (const GroupSpec& group : imported.spec.groups) {
    if (groups.Clashes(group.id)) break;
  }
  Lookalikes contingencies("contingencies", reading);
  for (const ListedContingency& listed : imported.list) {
    if (contingencies.Clashes(listed.name)) break;
  }
}

}  // namespace sureflow
