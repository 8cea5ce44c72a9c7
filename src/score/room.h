/* A score's `room` line, which --room shares. */
#ifndef PHISM_SCORE_ROOM_H
#define PHISM_SCORE_ROOM_H

#include "engine/timeline.h"
#include "score/args.h"

/* The first is the room's name, and the others are its keys. */
extern const Param room_param, room_key_params[ROOM_KEY_COUNT];

/* The index of one of those keys, or -1. */
int room_key_find(Text name);

/* `name` may be nullptr. A key that the line has already is replaced. */
bool room_read(RoomLine *room, Library *library, const Word *name, const Fields *keys,
               Report *report);

/* Another room keeps only the mix of the one that it replaces. */
void room_override(RoomLine *room, const RoomLine *other);

bool is_same_room(const RoomLine *a, const RoomLine *b);

/* Replaces each range with the value that this seed draws. */
void room_settle(RoomLine *room, uint64_t seed);

Room room_of_line(const Score *score, RoomLine line, uint64_t seed);

#endif
