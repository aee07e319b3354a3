// Files inside gzip, zip and tar. What they unpack to counts against the job's memory, and an
// archive against kMaxFileBytes as a whole.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/formats/reading.h"

struct zip;

namespace sureflow::internal {

inline constexpr size_t kMaxArchiveMembers = 10'000;

bool IsGzip(std::string_view bytes);
std::string Gunzip(std::string_view bytes, Reading& reading);

// A zip or tar archive. Nothing is ever written to disk.
class Archive {
 public:
  static bool Is(std::string_view bytes);
  // `bytes` must outlive it.
  Archive(std::string_view bytes, Reading& reading);

  // The paths of its files, without hidden ones and those that a file manager adds.
  const std::vector<std::string>& names() const { return names_; }
  // Without regard to case.
  std::optional<size_t> Find(std::string_view name) const;
  std::string Read(size_t member);

 private:
  void ListZip(std::string_view bytes);
  void ListTar(std::string_view bytes);
  bool Add(std::string_view name);

  Reading& reading_;
  std::unique_ptr<zip, void (*)(zip*)> zip_;
  std::vector<std::string> names_;
  std::vector<size_t> zip_indices_;
  std::vector<std::string_view> tar_contents_;
  size_t unpacked_ = 0;
};

}  // namespace sureflow::internal
