/*
 * reflow: fill paragraphs so that the right margin is as even as possible.
 *
 * Usage: reflow [width] < input > output
 *
 * Filling each line in turn can strand a very short one further down, so we
 * choose all the breaks of a paragraph together. A line costs the square of
 * its unused columns; the last line is free. Width is counted in bytes.
 */

#include <ctype.h>
#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define DEFAULT_WIDTH 72
#define MAX_WIDTH 1000

struct word {
    size_t start;  /* offset of the first byte in the text */
    size_t length;
    size_t next;   /* first word of the next line, if a line starts here */
    uint64_t cost; /* least cost of setting this word and all after it */
};

static void die(const char *message)
{
    fprintf(stderr, "reflow: %s\n", message);
    exit(EXIT_FAILURE);
}

/* Double the capacity of an array, or give it its first allocation. */
static void *grow(void *array, size_t *capacity, size_t item_size)
{
    if (*capacity > SIZE_MAX / 2 / item_size)
        die("input is too large");
    *capacity = *capacity ? *capacity * 2 : 256;
    array = realloc(array, *capacity * item_size);
    if (array == NULL)
        die("out of memory");
    return array;
}

static unsigned char *read_all(FILE *in, size_t *size)
{
    unsigned char *text = NULL;
    size_t capacity = 0;

    for (*size = 0; *size == capacity;) {
        text = grow(text, &capacity, 1);
        *size += fread(text + *size, 1, capacity - *size, in);
    }
    if (ferror(in))
        die("cannot read the input");
    return text;
}

/* Work backwards, so that the cost of whatever follows is already known. */
static void choose_breaks(struct word *words, size_t count, size_t width)
{
    for (size_t i = count; i-- > 0;) {
        size_t used = 0;

        words[i].cost = UINT64_MAX;
        for (size_t j = i; j < count; j++) {
            used += words[j].length + (j > i);
            /* An overlong word still gets a line to itself. */
            if (used > width && j > i)
                break;

            uint64_t slack = used < width ? width - used : 0;
            uint64_t cost = 0;
            if (j + 1 < count)
                cost = slack * slack + words[j + 1].cost;
            if (cost <= words[i].cost) {
                words[i].cost = cost;
                words[i].next = j + 1;
            }
        }
    }
}

static void print_lines(const unsigned char *text, const struct word *words,
                        size_t count)
{
    for (size_t i = 0; i < count; i = words[i].next) {
        for (size_t j = i; j < words[i].next; j++) {
            fwrite(text + words[j].start, 1, words[j].length, stdout);
            putchar(j + 1 < words[i].next ? ' ' : '\n');
        }
    }
}

static size_t parse_width(const char *argument)
{
    char *end;

    errno = 0;
    long width = strtol(argument, &end, 10);
    if (errno != 0 || *end != '\0' || width < 1 || width > MAX_WIDTH)
        die("width must be a number from 1 to 1000");
    return (size_t)width;
}

int main(int argc, char **argv)
{
    if (argc > 2)
        die("usage: reflow [width] < input > output");

    size_t width = argc == 2 ? parse_width(argv[1]) : DEFAULT_WIDTH;
    size_t size, at = 0, count = 0, capacity = 0;
    unsigned char *text = read_all(stdin, &size);
    struct word *words = NULL;

    for (;;) {
        size_t newlines = 0;

        while (at < size && isspace(text[at]))
            newlines += text[at++] == '\n';

        /* A blank line or the end of the input closes the paragraph. */
        if (count > 0 && (newlines > 1 || at == size)) {
            choose_breaks(words, count, width);
            print_lines(text, words, count);
            if (at < size)
                putchar('\n');
            count = 0;
        }
        if (at == size)
            break;

        if (count == capacity)
            words = grow(words, &capacity, sizeof *words);
        words[count].start = at;
        while (at < size && !isspace(text[at]))
            at++;
        words[count].length = at - words[count].start;
        count++;
    }

    free(words);
    free(text);
    if (fflush(stdout) != 0 || ferror(stdout))
        die("cannot write the output");
    return EXIT_SUCCESS;
}
