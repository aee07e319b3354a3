// Shares samples among threads, whatever the physics.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/budget.h"
#include "core/reliability/tally.h"

namespace sureflow::internal {

// One thread's means of sampling. Sample i depends only on the seed and on i.
class SampleSource {
 public:
  virtual ~SampleSource() = default;

  // Adds sample `index` to `tally`. Returns false, adding nothing, if the budget ends or status()
  // turns to an error.
  virtual bool Run(int64_t index, SampleTally& tally) = 0;
  const absl::Status& status() const { return status_; }

 protected:
  absl::Status status_;
};

// What one sample for importance found. It is kept apart until the sample is complete.
struct Verdicts {
  bool fails = false;
  // Each lists links, for the counts of the same name in SampleTally.
  std::vector<int> decisive_up;
  std::vector<int> decisive_down;
  std::vector<int> harmful_up;
  std::vector<int> harmful_down;
  std::vector<int> further;

  void Clear();
  void AddTo(SampleTally& tally) const;
};

class SamplePool {
 public:
  using Factory = std::function<std::unique_ptr<SampleSource>()>;

  // `empty` has the lists that the sources count in. Each source takes about `bytes_each`.
  SamplePool(Factory factory, SampleTally empty, size_t bytes_each, const Budget& budget);

  // Adds samples `first` to `first + count - 1` to `tally`. Returns false if the budget ended
  // before all were drawn.
  absl::StatusOr<bool> Run(int64_t first, int64_t count, SampleTally& tally);

 private:
  Factory factory_;
  SampleTally empty_;
  std::vector<std::unique_ptr<SampleSource>> sources_;
};

}  // namespace sureflow::internal
