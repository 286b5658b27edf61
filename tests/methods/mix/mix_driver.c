/* Runs the `mix` kernel without Python, so that it can be built for another CPU or with sanitizers.
 *
 * Build it with -DKERNEL=mix_NAME, and run it with the argument NAME. Each job on standard input is
 * a `job`, the numbers of a recipe, the table of successors, the input, and a start's buckets and
 * rows. Each answer is a status, a length and that many bytes. A recipe as short as the `quick`
 * model's is taken for one. With none, the answer is the code of block sorting, which must also
 * decode.
 */
#include <stdio.h>
#include <stdlib.h>

#include "models/kernels/kernel.h"

typedef struct {
    uint64_t decoding, recipe_size, table_size, input_size, output_size;
    uint64_t first_part; /* the text is coded in two calls, and this much of it in the first */
    uint64_t frozen, buckets_size, rows_size; /* all 0 for a blank model */
} job;

/* Each buffer has its exact size, so that a sanitizer sees any access outside it. */
static uint8_t *take(size_t size) {
    uint8_t *bytes = malloc(size);
    if (fread(bytes, 1, size, stdin) != size) exit(2);
    return bytes;
}

static void answer(const mix_kernel *kernel, const job *job) {
    mix_recipe recipe = {0};
    if (job->recipe_size > sizeof recipe || !fread(&recipe, job->recipe_size, 1, stdin)) exit(2);
    if (!mix_recipe_is_valid(&recipe)) exit(3);
    uint8_t *table = job->table_size ? take(job->table_size) : NULL;
    uint8_t *input = take(job->input_size), *output = malloc(job->output_size);
    uint8_t *buckets = take(job->buckets_size), *rows = take(job->rows_size);

    size_t size = job->decoding ? job->output_size : job->input_size, first = job->first_part;
    mix_model *model = mix_new(&recipe, table, size);
    if (!model) exit(4);
    mix_begin_at(model, &(mix_start){job->frozen, buckets, rows, job->buckets_size / FROZEN_BUCKET,
                                     job->rows_size / START_ROW});
    range_coder coder = job->decoding ? range_decoder(input, job->input_size)
                                      : range_encoder(output, job->output_size);
    mix_loop *loop = job->decoding ? kernel->decode : kernel->encode;
    tdz_status status = loop(model, &coder, job->decoding ? NULL : input, first);
    if (status == TDZ_OK)
        status = loop(model, &coder, job->decoding ? NULL : input + first, size - first);
    if (status == TDZ_OK && !job->decoding) status = range_finish(&coder);

    uint64_t head[] = {status, status != TDZ_OK ? 0 : job->decoding ? size : coder.position};
    fwrite(head, sizeof head, 1, stdout);
    fwrite(job->decoding ? (uint8_t *)TABLE_AT(model, TEXT) + MARGIN : output, 1, head[1], stdout);
    mix_free(model);
    free(table), free(input), free(output), free(buckets), free(rows);
}

static void answer_quickly(const mix_kernel *kernel, const job *job) {
    quick_recipe *recipe = (quick_recipe *)take(job->recipe_size);
    uint8_t *table = job->table_size ? take(job->table_size) : NULL;
    uint8_t *input = take(job->input_size), *output = malloc(job->output_size);
    quick_model *model = quick_new(recipe, table);
    range_coder coder = job->decoding ? range_decoder(input, job->input_size)
                                      : range_encoder(output, job->output_size);
    size_t size = job->decoding ? job->output_size : job->input_size;
    tdz_status status =
        kernel->quick(model, &coder, job->decoding ? output : input, size, job->decoding);

    uint64_t head[] = {status, status != TDZ_OK ? 0 : job->decoding ? size : coder.position};
    fwrite(head, sizeof head, 1, stdout);
    fwrite(output, 1, head[1], stdout);
    quick_free(model);
    free(recipe), free(table), free(input), free(output);
}

static void answer_sorted(const mix_kernel *kernel, const job *job) {
    size_t size = job->input_size;
    uint8_t *text = take(size), *back = malloc(size), *room = malloc(3 * size + 256);
    uint32_t starts[MOST_CHAINS], *links = malloc((size + LINK_SLACK) * sizeof *links);
    int32_t *column = calloc(size + SORTING_SLACK, sizeof *column);
    run_model *first = tdz_pages_new(sizeof *first), *second = tdz_pages_new(sizeof *second);
    if (!bwt_sort(text, (int32_t)size, column, starts)) exit(4);
    runs_init(first), runs_init(second);
    uint64_t head[] = {TDZ_OK, kernel->encode_runs(first, (uint8_t *)column, size, room)};
    uint8_t *code = memcpy(malloc(head[1]), room + size, head[1]);
    memcpy(second->queue, first->queue, first->known);
    if (!kernel->decode_runs(second, code, head[1], links, size)) exit(5);
    bwt_unsort(links, second->counts, size, starts, back);
    if (memcmp(back, text, size)) exit(6);

    fwrite(head, sizeof head, 1, stdout);
    fwrite(code, 1, head[1], stdout);
    tdz_pages_free(first, sizeof *first), tdz_pages_free(second, sizeof *second);
    free(text), free(back), free(room), free(links), free(column), free(code);
}

int main(int count, char **arguments) {
    const mix_kernel *kernel = KERNEL();
    if (count != 2 || !kernel || strcmp(kernel->name, arguments[1])) return 1;
    for (job job; fread(&job, sizeof job, 1, stdin);)
        if (!job.recipe_size) answer_sorted(kernel, &job);
        else (job.recipe_size == sizeof(quick_recipe) ? answer_quickly : answer)(kernel, &job);
    return 0;
}
