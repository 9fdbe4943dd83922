/* The bones that each piece holds. Only those can own its points, so hair does not follow a
 * shoulder that it sees through the head. */
#include "core/containers/sort.h"
#include "weights/auto/surface.h"

/* Narrows the shares of a segment to those within a slab. */
static void clip(double from, double to, double low, double high, double shares[2]) {
    if (from == to) {
        shares[1] = from < low || from > high ? -1 : shares[1];
        return;
    }
    const double a = (low - from) / (to - from);
    const double b = (high - from) / (to - from);
    shares[0] = dfm_max(shares[0], dfm_min(a, b));
    shares[1] = dfm_min(shares[1], dfm_max(a, b));
}

static bool holds_bone(const dfm_surface_binder *work, uint32_t index, size_t bone) {
    static const double samples[] = {0.5, 0.25, 0.75, 0.08, 0.92};
    const dfm_piece *piece = &work->pieces[index];
    const dfm_vec3 *ends = work->binder->bones.ends + 2 * bone;
    double shares[2] = {0, 1};
    if (work->binder->bones.beside[bone] == index) {
        return true;
    }
    const double tie = DFM_TIE * work->surface->net.unit;
    clip(ends[0].x, ends[1].x, piece->low.x - tie, piece->high.x + tie, shares);
    clip(ends[0].y, ends[1].y, piece->low.y - tie, piece->high.y + tie, shares);
    clip(ends[0].z, ends[1].z, piece->low.z - tie, piece->high.z + tie, shares);
    for (size_t k = 0; shares[0] <= shares[1] && k < sizeof samples / sizeof *samples; k++) {
        const double share = shares[0] + samples[k] * (shares[1] - shares[0]);
        if (dfm_is_surrounded(work->surface, index, dfm_lerp(ends[0], ends[1], share),
                              dfm_distance(piece->low, piece->high))) {
            return true;
        }
    }
    return false;
}

typedef struct bone_search {
    const dfm_surface_binder *work;
    uint32_t piece;
    uint32_t *found, *found_count;
} bone_search;

/* Passes over every bone, so that the search comes by all within its reach. */
static bool note_if_held(const void *context, const dfm_tree *tree, uint32_t slot, uint32_t count) {
    const bone_search *search = context;
    if (count == 1 && holds_bone(search->work, search->piece, tree->items[slot])) {
        search->found[*search->found_count] = tree->items[slot];
        *search->found_count += 1;
    }
    return count == 1;
}

static bool list_bones(dfm_surface_binder *work) {
    dfm_pool *pool = work->binder->scratch;
    const dfm_bones *bones = &work->binder->bones;
    dfm_lists *lists = &work->bones_of_piece;
    size_t capacity = 2 * (size_t)bones->count;
    uint32_t *spare = DFM_NEW(pool, uint32_t, bones->count);
    lists->count = work->surface->piece_count;
    lists->offsets = DFM_NEW(pool, uint32_t, (size_t)lists->count + 1);
    lists->items = DFM_NEW(pool, uint32_t, capacity);
    for (uint32_t i = 0; spare && lists->offsets && lists->items && i < lists->count; i++) {
        const dfm_piece *piece = &work->pieces[i];
        uint32_t count = 0;
        const bone_search search = {work, i, lists->items + lists->offsets[i], &count};
        if (piece->area > 0) {
            dfm_tree_nearest_within(&bones->tree, dfm_lerp(piece->low, piece->high, 0.5),
                                    dfm_distance(piece->low, piece->high) / 2, note_if_held,
                                    &search);
        }
        DFM_ASSERT(count <= bones->count);
        dfm_sort(search.found, spare, count, NULL, NULL);
        lists->offsets[i + 1] = lists->offsets[i] + count;
        if ((size_t)lists->offsets[i + 1] + bones->count > capacity) {
            capacity *= 2;
            lists->items = capacity <= DEFORM_MAX_ENTRIES
                               ? dfm_pool_grow(pool, lists->items, capacity, sizeof(uint32_t))
                               : NULL;
        }
    }
    return spare && lists->offsets && lists->items;
}

uint32_t dfm_find_hold(const dfm_surface_binder *work, uint32_t piece, uint32_t bone) {
    const dfm_lists *holds = &work->bones_of_piece;
    uint32_t low = holds->offsets[piece];
    uint32_t high = holds->offsets[piece + 1];
    while (high - low > 1) {
        const uint32_t middle = low + (high - low) / 2;
        if (holds->items[middle] <= bone) {
            low = middle;
        } else {
            high = middle;
        }
    }
    return low < high && holds->items[low] == bone ? low : DFM_NONE;
}

static uint32_t find_first_hold(const dfm_surface_binder *work, uint32_t piece, uint32_t joint) {
    const dfm_lists *lists = &work->binder->bones.bones_of_joint;
    DFM_ASSERT(dfm_has_bone(&work->binder->bones, joint));
    return dfm_find_hold(work, piece, lists->items[lists->offsets[joint]]);
}

bool dfm_has_stub(const dfm_surface_binder *work, uint32_t piece, uint32_t joint) {
    const uint32_t hold = find_first_hold(work, piece, joint);
    return hold != DFM_NONE && work->is_stub[hold];
}

/* How a piece lies round a bone. */
typedef struct fit {
    double girth; /* Infinite if it only holds the far end. */
    double reach; /* About the share of the bone that it covers, from the start. */
} fit;

static fit find_fit(const dfm_surface_binder *work, uint32_t piece, size_t bone) {
    static const double shares[] = {0.75, 0.5, 0.25, 0.05};
    const deform_surface *surface = work->surface;
    const dfm_vec3 *ends = work->binder->bones.ends + 2 * bone;
    fit found = {HUGE_VAL, 0};
    for (int k = 0; k < 4 && found.girth == HUGE_VAL; k++) {
        const dfm_vec3 place = dfm_lerp(ends[0], ends[1], shares[k]);
        if (dfm_is_surrounded(surface, piece, place, surface->net.unit)) {
            found.reach = dfm_max(found.reach, shares[k]);
            found.girth =
                k > 0 ? dfm_girth_at(surface, piece, place, dfm_sub(ends[1], ends[0])) : HUGE_VAL;
        }
    }
    return found;
}

typedef struct fitter {
    const dfm_surface_binder *work;
    fit *fits;        /* By hold. */
    double *tightest; /* By bone: the least girth of a piece that covers its middle. */
} fitter;

static double looseness_of(const fitter *self, uint32_t hold) {
    const double tightest = self->tightest[self->work->bones_of_piece.items[hold]];
    return tightest > 0 ? dfm_max(1, self->fits[hold].girth / tightest) : 1;
}

/* An arm that is a piece of its own starts inside the trunk, and may be nearer to its side than the
 * spine is. The trunk is loose round it, with no sleeve for it. A skirt or a hem is as loose round
 * a leg, but covers its length or lets it out through an opening, and must follow it. */
static bool is_stub(const fitter *self, uint32_t piece, uint32_t hold) {
    const dfm_surface_binder *work = self->work;
    const dfm_bones *bones = &work->binder->bones;
    const size_t bone = work->bones_of_piece.items[hold];
    if (bones->is_collar[bone]) {
        /* It is not to take the end of the limb's own piece. */
        const uint32_t spine = find_first_hold(work, piece, bones->joints[bone]);
        return spine == DFM_NONE || work->is_stub[spine];
    }
    const uint32_t above = bones->above[bones->joints[bone]];
    const uint32_t trunk = above == DFM_NONE ? DFM_NONE : find_first_hold(work, piece, above);
    if (trunk == DFM_NONE) {
        return false;
    }
    const fit own = self->fits[hold];
    return work->is_stub[trunk] ||
           (dfm_child_count(&work->binder->joints, above) > 1 && own.reach < 0.75 &&
            own.girth < HUGE_VAL && own.girth > 0.5 * self->fits[trunk].girth &&
            looseness_of(self, hold) > 1.45 * looseness_of(self, trunk) &&
            dfm_pierces(work->surface, piece, bones->ends[2 * bone], bones->ends[2 * bone + 1]));
}

static bool find_stubs(dfm_surface_binder *work) {
    const dfm_lists *holds = &work->bones_of_piece;
    const uint32_t bone_count = work->binder->bones.count;
    dfm_pool *pool = work->binder->scratch;
    const fitter self = {work, DFM_NEW(pool, fit, holds->offsets[holds->count]),
                         DFM_NEW(pool, double, bone_count)};
    work->is_stub = DFM_NEW(pool, bool, holds->offsets[holds->count]);
    if (!self.fits || !self.tightest || !work->is_stub) {
        return false;
    }
    for (uint32_t bone = 0; bone < bone_count; bone++) {
        self.tightest[bone] = HUGE_VAL;
    }
    /* Measure how tightly each piece fits each bone that it holds. */
    for (uint32_t piece = 0; piece < holds->count && holds->count > 1; piece++) {
        for (uint32_t hold = holds->offsets[piece]; hold < holds->offsets[piece + 1]; hold++) {
            const uint32_t bone = holds->items[hold];
            self.fits[hold] = find_fit(work, piece, bone);
            if (self.fits[hold].reach >= 0.5) {
                self.tightest[bone] = dfm_min(self.tightest[bone], self.fits[hold].girth);
            }
        }
    }
    /* Bones are numbered parents first, so what follows a stub is one too. */
    for (uint32_t piece = 0; piece < holds->count; piece++) {
        for (uint32_t hold = holds->offsets[piece]; hold < holds->offsets[piece + 1]; hold++) {
            work->is_stub[hold] = is_stub(&self, piece, hold);
        }
    }
    return true;
}

bool dfm_find_holds(dfm_surface_binder *work) {
    return list_bones(work) && find_stubs(work);
}
