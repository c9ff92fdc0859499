#include "render/base/team.h"

#include "render/base/base.h"
#include "render/base/cores.h"

#include <pthread.h>
#include <stdlib.h>

struct member {
    struct team *team;
    pthread_t thread;
    int number;
    bool called;
};

struct team {
    pthread_mutex_t lock;
    pthread_cond_t start, finish;
    void (*work)(void *context, int member);
    void *context;
    int size, busy;
    bool closing, low_priority;
    struct member members[];
};

static void *member_main(void *argument)
{
    struct member *member = argument;
    struct team *team = member->team;
    if (team->low_priority)
        thread_lower_priority();
    pthread_mutex_lock(&team->lock);
    while (!team->closing) {
        if (!member->called) {
            pthread_cond_wait(&team->start, &team->lock);
            continue;
        }
        member->called = false;
        pthread_mutex_unlock(&team->lock);
        team->work(team->context, member->number);
        pthread_mutex_lock(&team->lock);
        if (--team->busy == 0)
            pthread_cond_signal(&team->finish);
    }
    pthread_mutex_unlock(&team->lock);
    return NULL;
}

struct team *team_create(int size, bool low_priority)
{
    struct team *team = allocate(1, sizeof *team + (size_t)size * sizeof *team->members);
    team->low_priority = low_priority;
    pthread_mutex_init(&team->lock, NULL);
    pthread_cond_init(&team->start, NULL);
    pthread_cond_init(&team->finish, NULL);
    for (team->size = 1; team->size < size; team->size++) {
        struct member *member = &team->members[team->size];
        *member = (struct member){.team = team, .number = team->size};
        if (pthread_create(&member->thread, NULL, member_main, member))
            break;
    }
    return team;
}

void team_destroy(struct team *team)
{
    pthread_mutex_lock(&team->lock);
    team->closing = true;
    pthread_cond_broadcast(&team->start);
    pthread_mutex_unlock(&team->lock);
    for (int i = 1; i < team->size; i++)
        pthread_join(team->members[i].thread, NULL);
    pthread_cond_destroy(&team->finish);
    pthread_cond_destroy(&team->start);
    pthread_mutex_destroy(&team->lock);
    free(team);
}

void team_run(struct team *team, int members, void (*work)(void *context, int member),
              void *context)
{
    members = CLAMP(members, 1, team->size);
    pthread_mutex_lock(&team->lock);
    team->work = work;
    team->context = context;
    team->busy = members - 1;
    for (int i = 1; i < members; i++)
        team->members[i].called = true;
    if (members > 1)
        pthread_cond_broadcast(&team->start);
    pthread_mutex_unlock(&team->lock);

    work(context, 0);

    pthread_mutex_lock(&team->lock);
    while (team->busy)
        pthread_cond_wait(&team->finish, &team->lock);
    pthread_mutex_unlock(&team->lock);
}

struct loop {
    size_t count;
    atomic_size_t next;
    void (*function)(void *context, size_t i);
    void *context;
};

static void run_loop(void *context, int member)
{
    (void)member;
    struct loop *loop = context;
    for (size_t i; (i = loop->next++) < loop->count;)
        loop->function(loop->context, i);
}

void team_for_each(struct team *team, size_t count, void (*function)(void *context, size_t i),
                   void *context)
{
    struct loop loop = {count, 0, function, context};
    if (team && count > 1)
        team_run(team, (int)MIN(count, CPU_MAX_THREADS), run_loop, &loop);
    else
        run_loop(&loop, 0);
}
