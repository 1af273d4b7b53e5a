//go:build ros2 && cgo

#include <pthread.h>
#include <time.h>

#include "shim.h"

struct sy_queue {
  pthread_mutex_t lock;
  pthread_cond_t changed;
  sy_source *first, *last;
  bool woken;
};

// A source is in its queue exactly while pending is not zero.
struct sy_source {
  sy_queue *queue;
  sy_source *next;
  uint64_t id;
  size_t pending, depth;
};

enum { second = 1000000000 };

sy_queue *sy_queue_new(void) {
  sy_queue *queue = calloc(1, sizeof *queue);
  if (!queue) abort();
  pthread_condattr_t attributes;
  pthread_condattr_init(&attributes);
  pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
  pthread_cond_init(&queue->changed, &attributes);
  pthread_condattr_destroy(&attributes);
  pthread_mutex_init(&queue->lock, NULL);
  return queue;
}

void sy_queue_free(sy_queue *queue) {
  pthread_cond_destroy(&queue->changed);
  pthread_mutex_destroy(&queue->lock);
  free(queue);
}

static void push(sy_queue *queue, sy_source *source) {
  source->next = NULL;
  *(queue->first ? &queue->last->next : &queue->first) = source;
  queue->last = source;
}

uint64_t sy_queue_wait(sy_queue *queue, int64_t timeout) {
  pthread_mutex_lock(&queue->lock);
  if (!queue->first && !queue->woken && timeout > 0) {
    struct timespec until;
    clock_gettime(CLOCK_MONOTONIC, &until);
    int64_t nanoseconds = until.tv_nsec + timeout % second;
    until.tv_sec += timeout / second + nanoseconds / second;
    until.tv_nsec = nanoseconds % second;
    pthread_cond_timedwait(&queue->changed, &queue->lock, &until);
  }
  queue->woken = false;
  uint64_t id = 0;
  sy_source *source = queue->first;
  if (source) {
    id = source->id;
    queue->first = source->next;
    // Going to the back keeps a flood on one topic from starving the others.
    if (--source->pending) push(queue, source);
  }
  pthread_mutex_unlock(&queue->lock);
  return id;
}

void sy_queue_wake(sy_queue *queue) {
  pthread_mutex_lock(&queue->lock);
  queue->woken = true;
  pthread_mutex_unlock(&queue->lock);
  pthread_cond_signal(&queue->changed);
}

sy_source *sy_source_new(sy_queue *queue, uint64_t id, size_t depth) {
  sy_source *source = malloc(sizeof *source);
  if (!source) abort();
  *source = (sy_source){.queue = queue, .id = id, .depth = depth};
  return source;
}

void sy_source_free(sy_source *source) {
  sy_queue *queue = source->queue;
  pthread_mutex_lock(&queue->lock);
  if (source->pending) {
    sy_source **link = &queue->first, *before = NULL;
    for (; *link != source; link = &before->next) before = *link;
    *link = source->next;
    if (queue->last == source) queue->last = before;
  }
  pthread_mutex_unlock(&queue->lock);
  free(source);
}

void sy_source_notify(const void *data, size_t count) {
  if (!count) return;
  sy_source *source = (sy_source *)data;
  sy_queue *queue = source->queue;
  pthread_mutex_lock(&queue->lock);
  if (!source->pending) push(queue, source);
  source->pending += count;
  if (source->pending > source->depth) source->pending = source->depth;
  pthread_mutex_unlock(&queue->lock);
  pthread_cond_signal(&queue->changed);
}
