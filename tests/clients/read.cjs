// Prints objects of the bucket reports, with whatever credentials the SDK's default chain finds.
const { S3Client, GetObjectCommand } = require("@aws-sdk/client-s3");

const [endpoint, ...keys] = process.argv.slice(2);
const client = new S3Client({ endpoint, forcePathStyle: true });

(async () => {
  for (const key of keys) {
    const reply = await client.send(new GetObjectCommand({ Bucket: "reports", Key: key }));
    console.log(await reply.Body.transformToString());
  }
})().catch((failure) => {
  console.error(failure.name, failure.message);
  process.exitCode = 1;
});
